// The interface of every way to sign in to an API, and its context.

import { type KeyPath, SetupError, type Warn } from '../base/errors.js';
import type { Pending } from '../base/pending.js';
import type { Secrets } from '../base/secrets/secrets.js';
import { ApiSignInError, type OAuthContext, ProviderHttp } from '../oauth/context.js';
import type { HttpRequest } from '../request/http-request.js';
import type { HttpClient } from '../upstream/http-client.js';
import type { HttpResponse } from '../upstream/http-response.js';

/** A place in a request. */
export interface Slot {
  in: 'header' | 'query' | 'cookie';
  name: string;
}

export interface Credential {
  /** Where it goes. Absent for cookies and for a handler, which choose their own names. */
  slot?: Slot;
  /** Gets what it takes to send one request, such as a token. */
  obtain(use: CredentialUse): Promise<Grant>;
  /** The request with a mark in the place of each secret. It runs and fetches nothing. */
  preview(request: HttpRequest): HttpRequest;
  /** Set where a person has to log in. */
  login?: PersonLogin;
}

export interface Grant {
  attach(request: HttpRequest): HttpRequest;
  /** Learns from the answer. True where that turned the grant down, and another may do. */
  isRefusedBy?(response: HttpResponse): boolean | Promise<boolean>;
}

/** What a credential learns of the call that it is for. */
export interface CredentialUse {
  /** Hidden until that call ends. */
  secrets: Secrets;
  /** The token with which the MCP caller signed in to this server. */
  callerToken?: string;
  /** The key of the caller's own credentials in `persons`. */
  caller?: object;
}

export interface PersonLogin {
  /** What keeps calls from being made, such as that nobody has logged in. */
  check(): string | undefined;
  logIn(prompt: LoginPrompt): Promise<void>;
  /** Gives what there is to say. */
  logOut(): Promise<string>;
}

/** Where a person has to go. */
export interface LoginPage {
  url: string;
  /** Says so, with the code to enter if there is one. */
  text: string;
  /** When the login is given up, in milliseconds since 1970. */
  until: number;
}

export interface LoginPrompt {
  show(page: LoginPage): void;
  print(text: string): void;
  /** The login does not keep the process alive. */
  isBackground?: boolean;
}

/** A login that is waiting for its person, in this process or another. */
export interface StartedLogin extends LoginPage {
  /** This call has started it. */
  isNew: boolean;
  /** No browser has been opened for this credential of late. */
  mayOpenBrowser: boolean;
  /** Why the attempt before this one has failed. */
  lastFailure?: string;
  /** Settles when it is over, well or not. Set where it runs in this process. */
  ended?: Promise<void>;
}

export interface CredentialContext {
  /** Where the setting stands in the config. */
  key: KeyPath;
  directory: string;
  configPath?: string;
  /** What a relative token URL is relative to. */
  baseUrl?: URL;
  timeoutMs: number;
  http: HttpClient;
  secrets: Secrets;
  warn: Warn;
  /** Work that a shutdown has to wait for, as it would lose a token. */
  pending: Pending;
  /** No request reaches the API, so no command, module, key file or login is used. */
  isOffline?: boolean;
  /** Is waited for before the server starts. */
  checks: Promise<unknown>[];
  /** A credential's login operation, as the version of the document that serves now has it. */
  loginOperation?(name: string): LoginOperation | undefined;
}

export interface LoginOperation {
  send(): Promise<HttpResponse>;
  /** The token in an answer. */
  pick?(json: string): unknown;
}

export function settingError({ key }: CredentialContext, message: string): SetupError {
  return new SetupError({ key, message });
}

/** Nothing was sent, and a person's login would mend that. */
export class LoginNeededError extends ApiSignInError {
  constructor(
    readonly reason: string,
    /** The sentence with the command that logs in. */
    readonly advice: string,
    readonly start: () => Promise<StartedLogin>,
  ) {
    super(`${reason} ${advice}`);
  }
}

/** The context in which a credential talks to its OAuth provider. */
export function oauthContext(context: CredentialContext): OAuthContext {
  const { http, secrets, key } = context;
  return { http: new ProviderHttp(http, signInTimeMs(context)), secrets, key };
}

/** Somewhat less than the call's own limit, so that the error can name the sign-in. */
export function signInTimeMs({ timeoutMs }: CredentialContext): number {
  return Math.ceil(timeoutMs * 0.9);
}

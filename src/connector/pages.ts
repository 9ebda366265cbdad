// The pages that people see. They have no script and load nothing, and all that goes in them is escaped.

import { hash } from 'node:crypto';
import { isLoopback } from '../base/uri.js';
import { escapeXml, oneLine, shorten } from '../base/wording.js';
import type { ApiNeed } from './apis.js';
import type { HostRequest } from './logins.js';
import { STYLE } from './style.js';
import { type Field, fieldsOf } from './typed-keys.js';

export interface Consent {
  request: HostRequest;
  needs: ApiNeed[];
  /** Of the provider at which the person will say who they are. */
  issuer?: string;
  /** The request, sealed for this browser. */
  form: string;
  problem?: string;
}

const LONGEST_HINT = 200;

const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  // With `form-action`, Chromium would block the redirect that follows the form.
  'content-security-policy': `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; base-uri 'none'; frame-ancestors 'none'`,
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  // With `no-referrer`, the form would come with `Origin: null`.
  'referrer-policy': 'same-origin',
};

export function pageResponse(text: string, status: number): Response {
  return new Response(text, { status, headers: PAGE_HEADERS });
}

class Markup {
  constructor(readonly text: string) {}
}

type Piece = Markup | string | false | undefined | Piece[];

function html(parts: TemplateStringsArray, ...pieces: Piece[]): Markup {
  const textOf = (piece: Piece): string =>
    Array.isArray(piece)
      ? piece.map(textOf).join('')
      : piece instanceof Markup
        ? piece.text
        : escapeXml(piece || '');
  return new Markup(parts.reduce((text, part, index) => text + textOf(pieces[index - 1]) + part));
}

function page(title: string, site: string, body: Markup): string {
  return html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${new Markup(STYLE)}</style>
<main><p class="site">${site}</p>${body}</main></html>`.text;
}

export function faultPage(site: string, message: string, wayBack?: string): string {
  return page(
    'Cannot sign you in',
    site,
    html`<h1>Cannot sign you in</h1><p class="problem" role="alert">${message}</p><p class="note">${wayBack ? html`<a href="${wayBack}">Go back to the app</a>` : 'You can close this tab.'}</p>`,
  );
}

export function consentPage(
  site: string,
  server: string,
  { request, needs, issuer, form, problem }: Consent,
): string {
  const signIns = [
    ...(issuer ? [new URL(issuer).host] : []),
    ...new Set(needs.filter(({ client }) => client).map(({ title }) => title)),
  ].map((place, index) => html`${index > 0 && ', then at '}<strong>${place}</strong>`);
  const typed = needs.filter((need) => fieldsOf(need).length > 0);
  const body = html`<h1>Connect to ${server}?</h1>
<p class="asks">An app that calls itself <strong>“<bdi>${request.clientName}</bdi>”</strong> wants to act as you.</p>
<dl>${needs.map((need) => html`<dt>At ${need.title}, it can</dt><dd>${rights(need)}</dd>`)}
${signIns.length > 0 && html`<dt>You sign in at</dt><dd>${signIns}</dd>`}
${request.document && html`<dt>Its name comes from</dt><dd><strong>${request.document.host}</strong></dd>`}
<dt>Access goes to</dt><dd>${destination(new URL(request.redirect))}</dd></dl>
${request.document?.isLoopbackOnly && html`<p class="problem">Any program on this device can claim this name.</p>`}
<p class="note">Allow this only if you have just asked that app to connect, and know where the access goes.</p>
<form method="post" action="authorize"><input type="hidden" name="form" value="${form}">
${problem && html`<p class="problem" role="alert">${problem}</p>`}
${typed.map((need, index) => inputs(need, needs.length > 1, index === 0 && problem !== undefined))}
${typed.length > 0 && html`<p class="note">This server keeps what you enter encrypted. The app never sees it.</p>`}
<div class="buttons"><button name="decision" value="allow">Allow</button><button name="decision" value="deny" formnovalidate>Deny</button></div></form>`;
  return page(`Connect to ${server}`, site, body);
}

function destination({ protocol, host, hostname, pathname }: URL): Markup {
  if (protocol === 'https:' && !isLoopback(hostname))
    return html`<strong>${host}</strong><span class="path">${pathname}</span>`;
  const place = protocol.startsWith('http') ? host : `${protocol}//${host}`;
  return html`an app on this device, at <strong>${place}</strong>`;
}

function rights({ client, scheme }: ApiNeed): Markup {
  const scopes = client?.tokenParameters.scope?.split(' ');
  if (scopes)
    return html`use these permissions: <span class="scopes">${scopes.map((scope) => html`<code>${scope}</code> `)}</span>`;
  return html`use this server's tools, with the rights of your ${scheme.type === 'apiKey' ? 'key' : 'account'}`;
}

/** The focus brings a form that is shown again into view on a phone. */
function inputs(need: ApiNeed, namesApi: boolean, takesFocus: boolean): Piece {
  const fields = fieldsOf(need);
  const hint = shorten(oneLine(need.scheme.description ?? ''), LONGEST_HINT);
  const input = ({ name, label, isSecret }: Field, index: number) =>
    html`<label>${label}${namesApi && ` for ${need.title} (${need.name})`}${index === 0 && hint && html` <span class="note">${hint}</span>`}<input name="${name}" type="${isSecret ? 'password' : 'text'}" autocomplete="off" autocapitalize="none" spellcheck="false"${fields.length === 1 && html` required`}${takesFocus && index === 0 && html` autofocus`}></label>`;
  return fields.map(input);
}

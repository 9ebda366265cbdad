// The pages that people see. They have no script and load nothing, and all that goes in them is escaped.

import { hash } from 'node:crypto';
import { isLoopback } from '../base/uri.js';
import { escapeXml, oneLine, shorten } from '../base/wording.js';
import type { ApiNeed } from './apis.js';
import type { Setback } from './endings.js';
import type { HostRequest } from './logins.js';
import { STYLE } from './style.js';
import { fieldsOf } from './typed-keys.js';

export interface Consent {
  request: HostRequest;
  needs: ApiNeed[];
  /** False where another credential will do in its place. */
  isRequired(need: ApiNeed): boolean;
  /** The titles of the APIs that have one credential for everyone. */
  shared: string[];
  /** Of the provider at which the person will say who they are. */
  issuer?: string;
  /** The request, sealed for this browser. */
  form: string;
  /** By the name of their field. */
  typed?: Record<string, string>;
  setback?: Setback;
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

function page(title: string, site: string, body: Markup, status = 200): Response {
  const { text } = html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${new Markup(STYLE)}</style>
<main><p class="site">${site}</p>${body}</main></html>`;
  return new Response(text, { status, headers: PAGE_HEADERS });
}

/** For a fault where the host's request is not known, so that no form can be shown. */
export function faultPage(site: string, { status, message }: Setback): Response {
  const next = status >= 429 ? 'Reload this page to try again.' : 'You can close this tab.';
  const body = html`<h1>Cannot sign you in</h1><p class="problem" role="alert">${message}</p><p class="note">${next}</p>`;
  return page('Cannot sign you in', site, body, status);
}

export function overPage(site: string): Response {
  const body = html`<h1>This sign-in is finished</h1><p>You can close this tab. If your app is not connected, connect again from there.</p>`;
  return page('This sign-in is finished', site, body);
}

export function consentPage(site: string, server: string, consent: Consent): Response {
  const { request, needs, isRequired, shared, issuer, form, setback } = consent;
  const signIns = [
    ...(issuer ? [new URL(issuer).host] : []),
    ...new Set(needs.filter(({ client }) => client).map(({ title }) => title)),
  ].map((place, index) => html`${index > 0 && ', then at '}<strong>${place}</strong>`);
  const typed = needs.filter((need) => fieldsOf(need).length > 0);
  const isAtField = typed.flatMap(fieldsOf).some(({ name }) => name === setback?.field);
  const optional = new Set(typed.filter((need) => !isRequired(need)).map(({ title }) => title));
  const leave = !setback || setback.code === 'access_denied' ? 'Deny' : 'Cancel';
  const body = html`<h1>Connect to ${server}?</h1>
${setback && !isAtField && alert(setback)}
<p class="asks">An app that calls itself <strong>“<bdi>${request.clientName}</bdi>”</strong> wants to act as you.</p>
<dl>${needs.map((need) => html`<dt>At ${need.title}, it can</dt><dd>${rights(need)}</dd>`)}
${shared.map((title) => html`<dt>At ${title}, it can</dt><dd>use this server's tools, with the rights that the server has there</dd>`)}
${signIns.length > 0 && html`<dt>You sign in at</dt><dd>${signIns}</dd>`}
${request.document && html`<dt>Its name comes from</dt><dd><strong>${request.document.host}</strong></dd>`}
<dt>Access goes to</dt><dd>${destination(new URL(request.redirect))}</dd></dl>
${request.document?.isLoopbackOnly && html`<p class="problem">Any program on this device can claim this name.</p>`}
<p class="note">Allow this only if you have just asked that app to connect, and know where the access goes.</p>
<form method="post" action="authorize"><input type="hidden" name="form" value="${form}">
${[...optional].map((title) => html`<p class="choice">One way to sign in to ${title} is enough.</p>`)}
${typed.map((need) => inputs(need, consent))}
${typed.length > 0 && html`<p class="note">This server keeps what you enter encrypted. The app never sees it.</p>`}
<div class="buttons"><button name="decision" value="allow">Allow</button><button name="decision" value="deny" formnovalidate>${leave}</button></div></form>`;
  return page(`Connect to ${server}`, site, body, setback?.status);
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

function alert({ message }: Setback): Markup {
  return html`<p class="problem" id="problem" role="alert">${message}</p>`;
}

/** The focus brings a field that is wrong into view on a phone. */
function inputs(need: ApiNeed, { needs, isRequired, typed, setback }: Consent): Piece {
  const fields = fieldsOf(need);
  const hint = shorten(plainText(need.scheme.description ?? ''), LONGEST_HINT);
  const hasNamesake = needs.some(({ id, title }) => id !== need.id && title === need.title);
  const place = needs.length > 1 && ` for ${need.title}${hasNamesake ? ` (${need.name})` : ''}`;
  const required = fields.length === 1 && isRequired(need) && html` required`;
  return fields.map(({ name, label, isSecret }, index) => {
    const [value, isWrong] = [typed?.[name], setback?.field === name];
    return html`<label>${label}${place}${index === 0 && hint && html` <span class="note">${hint}</span>`}<input name="${name}" type="${isSecret ? 'password' : 'text'}"${value && html` value="${value}"`} autocomplete="off" autocapitalize="none" spellcheck="false"${required}${isWrong && html` aria-invalid="true" aria-describedby="problem" autofocus`}></label>${isWrong && setback && alert(setback)}`;
  });
}

/** Markdown without its marks. A link keeps its address as text, since the document's author is not trusted with one. */
function plainText(markdown: string): string {
  return oneLine(
    markdown
      .slice(0, LONGEST_HINT * 10)
      .replace(/^ *(#+|>|[-*+]|```\w*)(\s|$)/gm, '')
      .replace(/!?\[([^\]]*)\]\(([^\s)]*)[^)]*\)/g, (_, text, url) =>
        /^https?:/.test(url) && url !== text ? `${text} (${url})` : text,
      )
      .replace(/<\/?(a|b|i|p|br|em|strong|code|ul|ol|li)(\s[^>]*|\/)?>/gi, ' ')
      .replace(/(?<!\w)(\*{1,3}|_{1,3})(?=\S)(.+?)\1(?!\w)/g, '$2')
      .replaceAll('`', ''),
  );
}

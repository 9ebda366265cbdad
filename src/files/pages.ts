// The pages of a link. None holds anything that an API or a stranger has chosen, and none loads anything.

import { hash } from 'node:crypto';
import { escapeXml, formatBytes } from '../base/wording.js';
import { STYLE } from '../connector/style.js';

/** On every answer of a link, since its URL is a secret. */
export const LINK_HEADERS = {
  'cache-control': 'no-store',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-robots-tag': 'noindex',
};

const OWN_STYLE = `${STYLE}
input { padding: .6rem .75rem }
progress { width: 100%; margin-top: 1.25rem; accent-color: var(--accent) }
button[aria-disabled] { opacity: .6; cursor: default }
#status { margin-bottom: 0 }
#status:focus { outline: none }
`;

// XMLHttpRequest, because fetch tells nothing of an upload's progress.
const SCRIPT = `
const [form, input, button, bar, line] = ['form', 'input', 'button', 'progress', '#status'].map((one) => document.querySelector(one));
const say = (text, isProblem) => { line.textContent = text; line.className = isProblem ? 'problem' : ''; };
const setBusy = (isBusy) => { input.disabled = isBusy; bar.hidden = !isBusy; button.ariaDisabled = isBusy ? 'true' : null; };
form.onsubmit = (event) => {
  event.preventDefault();
  const [file] = input.files;
  if (input.disabled) return;
  if (file.size > Number(form.dataset.most)) return say('This file is too large. Choose a smaller one.', true);
  const request = new XMLHttpRequest();
  request.open('PUT', location.href);
  request.setRequestHeader('content-disposition', "attachment; filename*=UTF-8''" + encodeURIComponent(file.name).replaceAll("'", '%27'));
  request.upload.onprogress = ({ loaded, total }) => { bar.value = total ? loaded / total : 1; };
  request.onloadend = () => {
    setBusy(false);
    if (request.status === 201) {
      form.hidden = true;
      document.title = document.querySelector('h1').textContent = 'Uploaded';
      say(file.name + ' has arrived. Go back to your chat, and say so.');
      return line.focus();
    }
    const isOurs = /^text.plain/.test(request.getResponseHeader('content-type'));
    const other = { 404: 'This link is wrong or has expired. Ask for a new one.', 413: 'This file is too large for the server.' };
    say(isOurs ? request.responseText : other[request.status] ?? 'The upload broke off. Try again.', true);
  };
  bar.value = 0;
  setBusy(true);
  say('Uploading ' + file.name + '…');
  request.send(file);
};
`;

const sourceOf = (text: string) => `'sha256-${hash('sha256', text, 'base64')}'`;
const PAGE_HEADERS = {
  ...LINK_HEADERS,
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': `default-src 'none'; style-src ${sourceOf(OWN_STYLE)}; script-src ${sourceOf(SCRIPT)}; connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'`,
};

function page(status: number, title: string, body: string, site = ''): Response {
  const text = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><style>${OWN_STYLE}</style>
<main><p class="site">${escapeXml(site)}</p><h1>${title}</h1>${body}</main></html>`;
  return new Response(text, { status, headers: PAGE_HEADERS });
}

export function uploadPage(site: string, mostBytes: number): Response {
  const body = `<form data-most="${mostBytes}">
<p class="asks">Your assistant has asked for a file, and will be able to send it on in your name.</p>
<label>File <span class="note">One file, of up to ${formatBytes(mostBytes)}</span><input type="file" required></label>
<div class="buttons"><button>Upload</button></div>
<progress aria-label="Upload" hidden></progress></form>
<p id="status" role="status" tabindex="-1"></p>
<noscript><p class="problem">This page needs JavaScript.</p></noscript><script>${SCRIPT}</script>`;
  return page(200, 'Upload a file', body, site);
}

export function uploadedPage(site: string): Response {
  return page(
    200,
    'Uploaded',
    '<p>This link has its file. Go back to your chat, and say so.</p>',
    site,
  );
}

export function unknownLinkPage(): Response {
  return page(
    404,
    'This link does not work',
    '<p>It is wrong or has expired. Ask for a new one.</p>',
  );
}

export function plainAnswer(status: number, text: string, headers = {}): Response {
  return new Response(text, {
    status,
    headers: { ...LINK_HEADERS, 'content-type': 'text/plain; charset=utf-8', ...headers },
  });
}

export const STYLE = `
:root { color-scheme: light dark; --page: #f3f4f6; --card: #fff; --text: #16181d; --soft: #596070; --line: #d9dce3; --field: #858c9b;
  --accent: #2451d6; --on-accent: #fff; --bad: #a11c1c; --bad-back: #fdecec }
@media (prefers-color-scheme: dark) { :root { --page: #101216; --card: #1b1e25; --text: #edeff3; --soft: #a3aab9; --line: #343945;
  --field: #6f7787; --accent: #8fadff; --on-accent: #0d1530; --bad: #ffb4b4; --bad-back: #3a1d20 } }
* { box-sizing: border-box }
body { margin: 0; min-height: 100vh; padding: 1rem; display: grid; place-items: center; background: var(--page); color: var(--text);
  font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
main { width: 100%; max-width: 29rem; padding: clamp(1.25rem, 6vw, 2.25rem); background: var(--card); border: 1px solid var(--line); border-radius: 1rem }
h1 { margin: .25rem 0 .5rem; font-size: 1.375rem; line-height: 1.3 }
.asks { margin: 0 }
.site, .note, dt, .path { color: var(--soft) }
.site, .note, dt { margin: 0; font-size: .875rem }
dl { margin: 1.25rem 0 .75rem; padding: .25rem 1rem 1rem; border: 1px solid var(--line); border-radius: .75rem }
dt { margin-top: .75rem }
dd { margin: 0 }
.scopes { display: flex; flex-wrap: wrap; gap: .35rem; margin-top: .35rem }
code { padding: .1rem .45rem; background: var(--page); border: 1px solid var(--line); border-radius: .4rem; font: .8125rem/1.5 ui-monospace, monospace }
label { display: block; margin: 1.25rem 0 .5rem; font-weight: 600 }
label .note { display: block; font-weight: 400 }
input, button { width: 100%; min-height: 2.75rem; padding: 0 .75rem; border: 1px solid var(--field); border-radius: .6rem; background: none; color: inherit; font: inherit }
input { margin-top: .35rem; font-weight: 400 }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px }
.buttons { display: flex; gap: .75rem; margin-top: 1.5rem }
button { font-weight: 600; cursor: pointer }
button:first-child { border-color: var(--accent); background: var(--accent); color: var(--on-accent) }
[aria-invalid] { border-color: var(--bad) }
.choice { margin: 1.25rem 0 0 }
.problem { margin: 1rem 0; padding: .75rem 1rem; border-radius: .6rem; background: var(--bad-back); color: var(--bad) }
label + .problem { margin-top: 0 }
`;

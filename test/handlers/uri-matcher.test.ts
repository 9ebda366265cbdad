import { expect, test } from 'vitest';
import { uriMatcher } from '../../src/handlers/uri-matcher.js';

test.each([
  ['a://{x}/b{?y,z}', 'a://1%2F2/b?z=%26', { x: '1/2', z: '&' }],
  ['a://{x}/b{?y}', 'a://1/b?other=1', undefined],
  ['a://{x}', 'a://1/2', undefined],
  ['a://b?kind=c{&y}', 'a://b?y=1&kind=c', { y: '1' }],
  ['file:///{+path}', 'file:///a/b.c', { path: 'a/b.c' }],
  ['a://b{/steps*}', 'a://b/c/d', { steps: 'c/d' }],
  ['a://{name}{.type}{;v}', 'a://b.json;v=2', { name: 'b', type: 'json', v: '2' }],
  ['a://b.c/{x,y}', 'a://b.c/1,2', { x: '1', y: '2' }],
  ['a://b.c/{x}', 'a://bXc/1', undefined],
])('%s reads %s as %j', (template, uri, variables) => {
  expect(uriMatcher(template).match(uri)).toEqual(variables);
});

test.each(['a://{x', 'a://{}'])('%s is no template', (template) => {
  expect(() => uriMatcher(template)).toThrow();
});

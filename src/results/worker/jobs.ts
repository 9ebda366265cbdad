// What a worker can do. Each job takes an answer's text first, and takes and gives plain data.

import { redactText } from '../../upstream/redact.js';
import { fitText } from '../fit-text.js';
import { outlineLists } from '../outline-lists.js';
import { pick } from '../pick.js';
import { xmlAsJson } from '../xml-as-json.js';

export const JOBS = { pick, fitText, outlineLists, xmlAsJson, redactText };

export type Jobs = typeof JOBS;
export type Job = {
  [Name in keyof Jobs]: { name: Name; args: Parameters<Jobs[Name]> };
}[keyof Jobs];
export type JobReply = { value: unknown } | { error: string };

import type { PromptHandler } from 'openapi-mcp';

const codeReview: PromptHandler = ({ language, code = '', severity }) => {
  // The fence is longer than any in the code, so the code cannot close it.
  const longestRun = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  const task =
    `Review this ${language} code for bugs, security and clarity. ` +
    `Report what is of ${severity || 'low'} severity or worse, the worst first, each with a fix.`;
  return [{ role: 'user', content: `${task}\n\n${fence}\n${code}\n${fence}` }];
};

export default codeReview;

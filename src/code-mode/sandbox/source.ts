// A script as a model writes it, made into one JavaScript expression whose lines are where they were.
import { transform } from 'sucrase';

const FENCE = /^(\s*)```+[a-z]*[ \t]*(\r?\n[\s\S]*?)```+\s*$/i;
const FUNCTION_START =
  /^(\s*(?:\/\/.*\n\s*)*)(?:export\s+default\s+)?(?=\(?\s*async\b|function\b|\(\s*\w*\s*\)\s*=>)/;

/** Gives an async function. Throws a SyntaxError whose `loc` has the line. */
export function compileSource(written: string): string {
  const code = written.replace(FENCE, '$1$2');
  if (FUNCTION_START.test(code)) {
    const expression = code.replace(FUNCTION_START, '$1').trimEnd().replace(/;$/, '');
    try {
      return withoutTypes(
        `(async () => { const main = (${expression}\n); return typeof main === 'function' ? main(api) : main; })`,
      );
    } catch {
      // It is a body that only starts with a function.
    }
  }
  return withoutTypes(`(async () => {${code}\n})`);
}

function withoutTypes(code: string): string {
  return transform(code, {
    transforms: ['typescript'],
    disableESTransforms: true,
    keepUnusedImports: true,
  }).code;
}

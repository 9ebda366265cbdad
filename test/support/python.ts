/** Debian's own, which sees the python3-… packages. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

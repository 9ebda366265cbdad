/** Two branches that race, each with six writes whose bodies hang on the clock and on random numbers. */
export const TWELVE_WRITES = `
  const marks = [];
  await Promise.all([1, 2].map(async () => {
    for (let count = 0; count < 6; count++) {
      const mark = Date.now() + '-' + Math.random();
      await api.addNote({ body: { mark } });
      marks.push(mark);
      await api.listNotes({ q: mark });
    }
  }));
  return marks;`;

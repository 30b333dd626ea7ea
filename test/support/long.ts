/** Whether to run the tests, and the forms of tests, that are too slow for CI. */
export const isLong = process.env.TIPJAR_LONG === '1';

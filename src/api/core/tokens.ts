/** Injects the `Settings`. */
export const SETTINGS = Symbol('settings');

/** Injects the pino `Logger`. */
export const LOGGER = Symbol('logger');

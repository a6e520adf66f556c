export { AssayError } from './core/errors.js';

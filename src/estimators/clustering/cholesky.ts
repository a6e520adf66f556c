// Loaded on demand. Importing all of ml-matrix that way would keep the whole of it in the browser's build.
export { CholeskyDecomposition } from 'ml-matrix';

import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { inject } from 'vitest';

// An experiment that is given as an object belongs to the current folder. In a checkout, each run would ask git about it.
process.chdir(inject('workFolder'));

// Test files already run side by side on every core. A test that is about threads asks for them, and the command keeps them all.
os.availableParallelism = () => 1;
syncBuiltinESMExports();

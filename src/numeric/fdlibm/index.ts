// JavaScript lets each engine round these functions in its own way, and one bit can break a tie between two scores.
// The browser's build uses these in place of the engine's. They follow fdlibm, as the V8 of Node 20 does, bit for bit.
//
// Copyright (C) 1993-2004 by Sun Microsystems, Inc. All rights reserved.
// Permission to use, copy, modify, and distribute this software is freely granted, provided that this notice is preserved.

export { cos } from './cos.js';
export { exp, expm1 } from './exp.js';
export { log, log1p } from './log.js';
export { pow } from './pow.js';

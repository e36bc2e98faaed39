#!/usr/bin/env node
import { runProgram } from './process.js';
import { createProgram } from './program.js';

await runProgram(createProgram());

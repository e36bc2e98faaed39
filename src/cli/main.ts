#!/usr/bin/env node
import { createProgram } from './program.js';
import { runProgram } from './shared/process.js';

await runProgram(createProgram());

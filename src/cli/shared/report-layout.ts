export * from '../../emulation/report/layout.js';

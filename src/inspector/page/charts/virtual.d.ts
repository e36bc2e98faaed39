declare module 'virtual:statecharts' {
  const drawings: readonly import('./drawing.js').Drawing[];
  export default drawings;
}

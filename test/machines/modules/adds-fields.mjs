import { machines } from 'lockloom/machines';

const adding = (output, fields) => ({ ...output, send: (message) => output.send({ ...message, ...fields }) });

export default {
  getSender: (ports) => machines.getSender({ ...ports, port: adding(ports.port, { priority: 1 }) }),
  lockAgent: (ports) => machines.lockAgent({ ...ports, output: adding(ports.output, { explain() {} }) }),
};

/** Where there are several nodes, a name begins with its node's. */
type OnNode<Name extends string> = Name | `N${number}.${Name}`;

type Agent = `A${number}`;
type Channel = `C${number}`;

/** From one island of a node to another. `net` is the node's network interface. */
export type CrossbarLinkName = OnNode<
  `${Agent}>${Channel | 'net'}` | `${Channel}>${Agent | 'net'}` | `net>${Agent | Channel}`
>;
export type NetworkLinkName = `N${number}>N${number}`;
export type LinkName = CrossbarLinkName | NetworkLinkName;

/** The `queue` of a `queue` event. A link on the crossbar and the queue at its far end count as one. */
export type QueueName =
  | CrossbarLinkName
  | OnNode<
      | `${Agent}.${'getSender' | 'releaseSender' | 'remote' | 'coordinator'}.out`
      | `${Agent}.responses`
      | `${Channel}.L${number}.${'in' | 'out'}`
      | `net.${'packetSender' | 'packetReceiver' | 'remoteAgent'}.${'requests' | 'responses'}`
      | 'net.remoteAgent.out'
      | `${Agent | `S${number}`}.inbox`
    >;

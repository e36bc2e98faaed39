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
      // The register behind a sender.
      | `${Agent}.${'getSender' | 'releaseSender' | 'remote' | 'coordinator'}.out`
      | `${Agent}.responses`
      // A Lock Agent's request queue, and its response register.
      | `${Channel}.L${number}.${'in' | 'out'}`
      | `net.${'packetSender' | 'packetReceiver' | 'remoteAgent'}.${'requests' | 'responses'}`
      | 'net.remoteAgent.out'
      // A client or a server of the CPU baseline.
      | `${Agent | `S${number}`}.inbox`
    >;

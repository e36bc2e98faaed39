/** What the search across nodes is there to reach. It reports those that it did. */
export const RACES = {
  timeoutCrossesGrant: 'a timeout that crosses a remote grant',
  noVote: 'a no vote',
  abortCrossesPrepare: 'an Abort that crosses the vote on a Prepare',
} as const;

export type Race = keyof typeof RACES;

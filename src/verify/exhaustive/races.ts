/** What the search is there to reach. It reports those that it did. */
export const RACES = {
  timeoutCrossesGrant: 'a timeout that crosses a remote grant',
  noVote: 'a no vote',
  abortCrossesPrepare: 'an Abort that crosses the vote on a Prepare',
  woundCrossesGrant: 'a wound that crosses a grant',
  woundCrossesPrepare: 'a wound that crosses a Prepare',
  woundCrossesCommit: 'a wound that crosses a commit',
  woundCrossesRelease: "a wound that crosses a Release, just ahead of the slot's next transaction",
} as const;

export type Race = keyof typeof RACES;

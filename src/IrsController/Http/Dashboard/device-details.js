// What the list of devices says of how boards confirm, and of each receiver.
const CONFIRMATIONS = {
  Board: "The board confirms each pattern.",
  Latch: "Write-only: a pattern counts once it is latched.",
  Script: "The script confirms each pattern.",
};

export const confirmation = board => CONFIRMATIONS[board.confirmedBy];

// Each row is a class, a title and details.
export function receiverRows({ receivers }) {
  return receivers.map(({ name, state, identity, droppedFrames, lastError }) => [
    state.toLowerCase(),
    `Receiver ${name}: ${state.toLowerCase()}`,
    identity,
    droppedFrames && `${droppedFrames} dropped`,
    lastError && (state === "Failed" ? lastError : `Last error: ${lastError}`),
  ]);
}

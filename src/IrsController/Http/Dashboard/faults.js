// The banners for what has gone wrong.
import { show } from "./panels.js";

export function showFaults({ surface, sounder, stateError, benchFault, problems }) {
  show("board-error", describeBoards(surface));
  show("sounder-error", sounder.state === "Failed" ? `The sounder is failing. ${sounder.lastError ?? ""}` : null);
  show("bench-error", benchFault && problems.join(" "));
  show("state-error", stateError && `A restart would lose the pattern. ${stateError}`);
}

function describeBoards({ boards, confirmed, fault }) {
  const failing = boards.filter(board => board.lastError);
  if (confirmed || !(fault || failing.length)) return null;
  const faults = failing.map(board => {
    const subject = boards.length > 1 ? `Board ${board.name}` : "The board";
    return `${subject} ${board.connected ? "is failing" : "is not connected"}. ${board.lastError}`;
  });
  return `${faults.join(" ") || fault} What the surface holds is unknown. Retrying…`;
}

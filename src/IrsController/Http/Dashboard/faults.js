// The banners for what has gone wrong.
import { show } from "./panels.js";

// `refusal` is the answer to a click. It is left out where another banner has its cause.
export function showFaults({ surface, sounder, stateError, otherProblems, calibration }, refusal) {
  const sounderFault = sounder.state === "Failed" ? sounder.lastError ?? "" : null;
  const boardFaults = surface.confirmed ? [] : [surface.fault, ...surface.boards.map(board => board.lastError)];
  const causes = [...boardFaults, sounderFault, stateError].filter(Boolean);
  const unlessSaid = text => (causes.some(cause => text?.includes(cause)) ? null : text);
  show("board-error", describeBoards(surface));
  show("sounder-error", sounderFault === null ? null : `The sounder is failing. ${sounderFault}`);
  show("bench-error", otherProblems.join(" "));
  show("state-error", stateError && `A restart would lose the pattern. ${stateError}`);
  show("error", unlessSaid(refusal));
  const ending = calibration.lastError === refusal ? null : unlessSaid(calibration.lastError);
  show("calibration-error", calibration.lastError && (ending ?? "It did not finish; the banner says why."));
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

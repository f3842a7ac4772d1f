// The daemon's API. The page polls: a browser has six connections to a host, and a stream would keep one for each tab.
const SILENCE_MS = 3000;
const RETRY_MS = 1000;
const POLL_MS = 100;

// A header takes bytes: fetch would throw on a token with a character past Latin-1.
const utf8 = text => Array.from(new TextEncoder().encode(text), byte => String.fromCharCode(byte)).join("");
export const headers = () => (sessionStorage.token ? { Authorization: `Bearer ${utf8(sessionStorage.token)}` } : {});

// Gives the answer's text. An error has the answer's `code`, if there was one.
export async function send(method, route, body, signal) {
  const [response, text] = await fetch(route, { method, headers: headers(), body: body && JSON.stringify(body), signal })
    .then(async answer => [answer, await answer.text()])
    .catch(() => { throw new Error("The daemon did not answer, so that may not have been done. Check the pattern, and try again."); });
  if (response.ok) return text;
  const isExplained = response.headers.get("Content-Type")?.includes("problem+json");
  const message = isExplained ? JSON.parse(text).detail : `The daemon answered with error ${response.status}. Its log may say why.`;
  throw Object.assign(new Error(message), { code: response.status });
}

// Calls onState(status, pattern) for as long as the page lives, and onLost(needsToken, tokenWasRefused) whenever no answer comes.
export async function follow(onState, onLost) {
  for (let pattern = null; ;) {
    const token = sessionStorage.token;
    const known = pattern ? `?known=${encodeURIComponent(pattern.confirmedAt)}` : "";
    const answered = await send("GET", `dashboard/state${known}`, undefined, AbortSignal.timeout(SILENCE_MS)).then(text => {
      const [status, next = pattern] = text.split("\n").map(line => JSON.parse(line));
      const isSame = next && ["hex", "elements", "phaseBits", "columns"].every(key => next[key] === pattern?.[key]);
      pattern = isSame ? Object.assign(pattern, next) : next;
      onState(status, pattern);
      return true;
    }).catch(({ code }) => onLost(code === 401, code === 401 && Boolean(token) && token === sessionStorage.token));
    await new Promise(resolve => setTimeout(resolve, answered ? POLL_MS : RETRY_MS));
  }
}

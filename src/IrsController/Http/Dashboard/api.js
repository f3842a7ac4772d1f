// The daemon's API. EventSource cannot send the token, so the event stream is read through fetch.
const SILENCE_MS = 3000;
const RETRY_MS = 1000;

// A header takes bytes: fetch would throw on a token with a character past Latin-1.
const utf8 = text => Array.from(new TextEncoder().encode(text), byte => String.fromCharCode(byte)).join("");
export const headers = () => (sessionStorage.token ? { Authorization: `Bearer ${utf8(sessionStorage.token)}` } : {});

export async function send(method, route, body) {
  const response = await fetch(`api/v1/${route}`, { method, headers: headers(), body: body && JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

// Calls onEvent(name, data) for as long as the page lives, and onLost(needsToken, tokenWasRefused) whenever the stream ends or falls silent.
export async function follow(onEvent, onLost) {
  for (;;) {
    const token = sessionStorage.token;
    const status = await readStream(onEvent).catch(() => 0);
    onLost(status === 401, status === 401 && Boolean(token) && token === sessionStorage.token);
    await new Promise(resolve => setTimeout(resolve, RETRY_MS));
  }
}

async function readStream(onEvent) {
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), SILENCE_MS);
  const response = await fetch("api/v1/events", { headers: headers(), signal: silence.signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let pending = "", part; response.ok && !(part = await reader.read()).done;) {
    clearTimeout(timer);
    timer = setTimeout(() => silence.abort(), SILENCE_MS);
    const events = (pending + part.value).split("\n\n");
    pending = events.pop();
    for (const event of events) onEvent(event.match(/^event: (.*)$/m)[1], JSON.parse(event.match(/^data: (.*)$/m)[1]));
  }
  return response.status;
}

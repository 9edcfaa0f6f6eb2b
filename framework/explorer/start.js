// Swagger UI pastes a parameter's default, example and members into Markdown. This shows them as text.
const valuesAsText = () => ({
  wrapComponents: {
    Markdown: (Markdown, { React }) => (props) => {
      const [, label, value] = /^<i>([\w ]+)<\/i> : (.*)$/s.exec(props.source) ?? [];
      return label ? React.createElement("p", null, `${label}: ${value}`) : React.createElement(Markdown, props);
    },
  },
});

// Swagger UI's own filter looks only at tags, and minds their case. This finds each word in a method's name or path.
const searchByName = () => ({
  fn: {
    opsFilter: (tags, phrase) => {
      const words = phrase.toLowerCase().split(/[\s._]+/);
      const isFound = (row, tag) => {
        const text = `${tag} ${row.getIn(["operation", "operationId"])} ${row.get("path")}`.toLowerCase();
        return words.every((word) => text.includes(word));
      };
      return tags
        .map((rows, tag) => rows.update("operations", (all) => all.filter((row) => isFound(row, tag))))
        .filter((rows) => rows.get("operations").size > 0);
    },
  },
});

const root = document.getElementById("explorer");

// executed is the row whose Execute button was pressed last.
let executed;
function rememberExecuted(event) {
  executed = event.target.closest(".execute")?.closest(".opblock") ?? executed;
}
root.addEventListener("click", rememberExecuted, { capture: true });

const maxShownCharacters = 100_000;

// Swagger UI would wait for the end of a stream. It gets a note in the stream's place, and the events go to a panel.
async function fetchWatchingStreams(url, request) {
  const row = executed;
  const response = await fetch(url, request);
  if (!row || !/^(text\/event-stream|application\/x-ndjson)/.test(response.headers.get("Content-Type"))) {
    return response;
  }
  watch(response.body.pipeThrough(new TextDecoderStream()).getReader(), row);
  return new Response("The events are shown above as they come.", { status: response.status, headers: response.headers });
}

async function watch(reader, row) {
  row.querySelector(".live-events")?.remove();
  const panel = Object.assign(document.createElement("div"), { className: "live-events" });
  const stop = Object.assign(document.createElement("button"), { className: "btn", textContent: "Stop" });
  const events = Object.assign(document.createElement("pre"), { className: "microlight" });
  panel.style.padding = "0 20px 20px";
  stop.style.marginBottom = "10px";
  panel.append(stop, events);
  row.querySelector(".execute").parentElement.after(panel);

  // A panel leaves the page when its row is closed or run again, and must not keep its connection then.
  const removals = new MutationObserver(() => {
    if (!panel.isConnected) reader.cancel();
  });
  removals.observe(root, { childList: true, subtree: true });
  stop.addEventListener("click", () => reader.cancel());
  let outcome = "The stream has ended";
  try {
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      events.textContent = (events.textContent + piece.value).slice(-maxShownCharacters);
    }
  } catch {
    outcome = "The stream was cut off";
  }
  removals.disconnect();
  Object.assign(stop, { textContent: outcome, disabled: true });
}

const ui = SwaggerUIBundle({
  domNode: root,
  url: root.dataset.document,
  plugins: [valuesAsText, searchByName],
  requestInterceptor: (request) => Object.assign(request, { userFetch: fetchWatchingStreams }),
  deepLinking: true,
  filter: true,
  displayOperationId: true,
  tryItOutEnabled: true,
  displayRequestDuration: true,
  validatorUrl: null, // the default sends the document's URL to another host
  onComplete: () => {
    document.title = ui.specSelectors.info().get("title") || document.title;
    requestAnimationFrame(() => root.querySelector(".operation-filter-input")?.setAttribute("placeholder", "Find a method"));
  },
});

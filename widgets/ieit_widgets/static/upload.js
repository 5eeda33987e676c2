// Sends files to Python piece by piece, each when it is asked for. Jupyter's server hangs up on a
// message of over 10 MB, which is how a whole file comes to arrive empty.

function render({ model, el }) {
  let current;
  const offer = (files) => {
    if (!files.length) return;
    current = { id: String(Math.random()), content: new Blob(files) };
    const listed = files.map((file) => [file.webkitRelativePath || file.name, file.size]);
    model.send({ kind: "offer", id: current.id, files: listed });
  };
  const answer = async ({ id, start, stop }) => {
    if (id !== current?.id) return;
    try {
      const piece = await current.content.slice(start, stop).arrayBuffer();
      model.send({ kind: "piece", id }, undefined, [piece]);
    } catch {
      model.send({ kind: "unreadable", id });
    }
  };
  el.classList.add("ieit-upload");
  model.get("descriptions").forEach((description, place) => {
    const button = el.appendChild(document.createElement("button"));
    button.className = "jupyter-widgets jupyter-button";
    button.textContent = description;
    const input = el.appendChild(document.createElement("input"));
    const [accept, webkitdirectory] = [model.get("only"), place > 0];
    Object.assign(input, { type: "file", accept, multiple: !accept, webkitdirectory, hidden: true });
    button.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      offer([...input.files]);
      input.value = "";
    });
  });
  model.on("msg:custom", answer);
  return () => model.off("msg:custom", answer);
}

export default { render };

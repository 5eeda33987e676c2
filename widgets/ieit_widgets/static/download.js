// A button that asks Python for a file's content only when it is pressed.

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-widgets jupyter-button";
  button.textContent = model.get("description");
  let asked = false;
  button.addEventListener("click", () => {
    asked = true;
    model.send({});
  });
  model.on("msg:custom", ({ name }, buffers) => {
    if (!asked) return;
    asked = false;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}

export default { render };

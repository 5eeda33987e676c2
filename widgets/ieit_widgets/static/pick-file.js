// A button that sends Python one small file of the user's choice.

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-widgets jupyter-button";
  button.textContent = model.get("description");
  const input = el.appendChild(document.createElement("input"));
  Object.assign(input, { type: "file", accept: ".json", hidden: true });
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    const fits = file.size <= model.get("most_bytes");
    model.send({ name: file.name, fits }, undefined, fits ? [await file.arrayBuffer()] : []);
    input.value = "";
  });
}

export default { render };

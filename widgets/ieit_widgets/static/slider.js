// A native range input. Unlike ipywidgets' slider it never rounds a value that Python set.

function render({ model, el }) {
  const label = el.appendChild(document.createElement("label"));
  label.className = "ieit-slider";
  const [name, input, readout] = ["span", "input", "output"].map((tag) =>
    label.appendChild(document.createElement(tag)),
  );
  input.type = "range";
  let held = false;

  const digits = readout.appendChild(new Text());
  const showValue = () => {
    const value = model.get("value");
    if (!held && input.valueAsNumber !== value) input.value = value;
    digits.data = Number.isInteger(value) ? value : Number(value.toPrecision(3));
  };
  const show = () => {
    name.textContent = input.ariaLabel = model.get("description");
    for (const key of ["min", "max", "step"]) input[key] = model.get(key);
    showValue();
  };
  input.addEventListener("pointerdown", () => (held = true));
  for (const type of ["pointerup", "pointercancel"]) input.addEventListener(type, () => (held = false));
  input.addEventListener("input", () => {
    model.set("value", input.valueAsNumber);
    model.save_changes();
  });
  model.on("change:value", showValue);
  for (const key of ["min", "max", "step", "description"]) model.on(`change:${key}`, show);
  show();
}

export default { render };

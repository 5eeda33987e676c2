// Large buttons with a picture each. Python draws them, and says which one is down.

function render({ model, el }) {
  const pad = Object.assign(el.appendChild(document.createElement("div")), { className: "ieit-gestures", role: "group" });
  const mark = () => {
    for (const button of pad.children) {
      button.ariaPressed = button.value === model.get("value");
      button.disabled = model.get("disabled");
    }
  };
  const draw = () => {
    const faces = Object.entries(model.get("faces"));
    pad.replaceChildren(...faces.map(([value, innerHTML]) => Object.assign(document.createElement("button"), { value, innerHTML })));
    mark();
  };
  pad.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (!button) return;
    model.set("value", button.value);
    model.save_changes();
  });
  model.on("change:faces", draw);
  for (const key of ["value", "disabled"]) model.on(`change:${key}`, mark);
  draw();
}

export default { render };

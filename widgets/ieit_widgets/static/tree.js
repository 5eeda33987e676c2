// The tree editor's drawing. It only reports what the user did; Python makes the edit.

const ROW_PX = 26;
const DRAG_PX = 4;

function add(parent, tag, className, properties = {}) {
  const element = parent.appendChild(document.createElement(tag));
  return Object.assign(element, { className }, properties);
}

function addButton(parent, className, key, properties) {
  const button = add(parent, "button", className, properties);
  button.dataset.key = key;
  return button;
}

function drawSeries(parent, { series, words, nodes }) {
  const strip = add(parent, "div", "ieit-series");
  add(strip, "span", "", { textContent: words.series, tabIndex: 0 }).dataset.tip = words.order;
  for (const name of series) {
    const title = nodes.find((node) => node.name === name)?.title ?? name;
    addButton(strip, "ieit-chip", `chip ${name}`, { textContent: title, title, chip: name });
  }
}

function drawTree(parent, { nodes, selected, words }) {
  const rows = nodes.filter((node) => "name" in node).length;
  const pitch = rows > 9 ? ROW_PX : 1.5 * ROW_PX;
  const plot = add(parent, "div", "ieit-tree-plot");
  plot.style.height = `${rows * pitch}px`;
  const forks = add(plot, "div", "ieit-forks");
  const leaves = add(plot, "div", "ieit-leaves");
  const top = (node) => (node.y + 0.5) * pitch;

  for (const node of nodes) {
    const target = node.stratum ?? node.name;
    if (node.parent !== null) {
      const from = nodes[node.parent];
      const width = `${100 * (node.x - from.x)}%`;
      const left = `${100 * from.x}%`;
      const riser = add(forks, "div", "ieit-riser");
      const [high, low] = [top(from), top(node)].sort((a, b) => a - b);
      Object.assign(riser.style, { left, top: `${high}px`, height: `${low - high}px` });
      const branch = add(forks, "div", "ieit-branch", { drop: { do: "move", target } });
      Object.assign(branch.style, { left, width, top: `${top(node)}px` });
      for (const line of [riser, branch]) line.classList.toggle("ieit-lit", node.lit);
    }
    if ("stratum" in node) {
      const fork = addButton(forks, "ieit-stratum", `stratum ${node.stratum}`, {
        textContent: node.text,
        title: node.title,
        ariaLabel: `${node.title}: ${node.text}`,
        ariaPressed: node.stratum === selected,
        drop: { do: "move", target },
      });
      Object.assign(fork.style, { left: `${100 * node.x}%`, top: `${top(node)}px`, background: node.color });
    } else {
      const line = add(leaves, "div", "");
      line.style.height = `${pitch}px`;
      const leaf = addButton(line, "ieit-leaf", `leaf ${node.name}`, {
        textContent: node.title,
        title: node.title,
        leaf: node.name,
        drop: { do: "swap", target },
      });
      leaf.style.borderLeftColor = node.color;
      leaf.classList.toggle("ieit-lit", node.lit);
      add(line, "span", "ieit-hint", { textContent: node.text });
      const remove = `${words.remove} ${node.title}`;
      add(line, "button", "ieit-remove", {
        textContent: "×",
        title: remove,
        ariaLabel: remove,
        tabIndex: -1,
        order: { do: "remove", name: node.name },
      });
    }
  }
}

function render({ model, el }) {
  const root = add(el, "div", "ieit-tree ieit-card");
  root.dataset.lmSuppressShortcuts = true; // or JupyterLab would undo and delete cells
  let picked = null;

  const pick = (element) => {
    picked?.classList.remove("ieit-picked");
    picked = element;
    picked?.classList.add("ieit-picked");
  };
  const reorder = (name, place) => {
    const series = model.get("drawing").series.filter((other) => other !== name);
    series.splice(Math.max(0, place), 0, name);
    model.send({ do: "reorder", series });
  };
  const placeOf = (name) => model.get("drawing").series.indexOf(name);
  const accepts = (source, target) =>
    target !== source && root.contains(target) && ("chip" in source ? "chip" in target : "drop" in target);
  const drop = (source, target, instead = {}) => {
    if ("chip" in source) reorder(source.chip, placeOf(target.chip));
    else model.send({ ...target.drop, ...instead, name: source.leaf });
  };

  function draw() {
    const drawing = model.get("drawing");
    const focused = root.contains(document.activeElement) && document.activeElement.dataset.key;
    pick(null);
    root.replaceChildren();
    drawSeries(root, drawing);
    drawTree(root, drawing);
    const hint = add(root, "p", "ieit-hint", { textContent: `${drawing.words.hint} ` });
    add(hint, "span", "", { textContent: drawing.words.keyboard, tabIndex: 0 }).dataset.tip = drawing.words.keys;
    if (!focused) return;
    const buttons = [...root.querySelectorAll("[data-key]")];
    (buttons.find((button) => button.dataset.key === focused) ?? buttons.at(-1)).focus();
  }

  root.addEventListener("pointerdown", (down) => {
    const source = down.target;
    if (down.button || !("leaf" in source || "chip" in source)) return;
    const dragging = new AbortController();
    const listen = (type, handler) => source.addEventListener(type, handler, { signal: dragging.signal });
    let over = null;
    source.setPointerCapture(down.pointerId);
    listen("pointermove", ({ clientX, clientY }) => {
      const [dx, dy] = [clientX - down.clientX, clientY - down.clientY];
      if (!source.style.translate && Math.hypot(dx, dy) < DRAG_PX) return;
      pick(source);
      source.style.translate = `${dx}px ${dy}px`;
      over?.classList.remove("ieit-over");
      over = document.elementsFromPoint(clientX, clientY).find((each) => accepts(source, each));
      over?.classList.add("ieit-over");
    });
    listen("pointerup", () => over && drop(source, over));
    listen("lostpointercapture", () => {
      dragging.abort();
      over?.classList.remove("ieit-over");
      if (source.style.translate) pick(null);
      source.style.translate = "";
    });
  });

  // Enter and Space arrive here too, as clicks; two clicks do what a drag does.
  root.addEventListener("click", ({ target, detail }) => {
    const source = picked;
    if (target.order) model.send(target.order);
    else if (source && accepts(source, target)) drop(source, target);
    else if (target.matches(".ieit-stratum")) model.send({ do: "select", target: target.drop.target });
    const byKey = detail === 0;
    pick(!source && byKey && ("leaf" in target || "chip" in target) ? target : null);
  });

  root.addEventListener("keydown", (event) => {
    const { target, key, code } = event;
    const step = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[key];
    const command = event.ctrlKey || event.metaKey;
    // Letters go by their place on the keyboard, so that they work in a Cyrillic layout too.
    if (command && code === "KeyZ") model.send({ do: "step", steps: event.shiftKey ? 1 : -1 });
    else if (command && code === "KeyY") model.send({ do: "step", steps: 1 });
    else if (key === "Escape") pick(null);
    else if (["Delete", "Backspace"].includes(key) && "leaf" in target) model.send({ do: "remove", name: target.leaf });
    else if (code === "KeyM" && picked && "leaf" in picked && target.drop) drop(picked, target, { do: "move" });
    else if (step && event.shiftKey && "chip" in target) reorder(target.chip, placeOf(target.chip) + step);
    else if (step) {
      const buttons = [...root.querySelectorAll("[data-key]")];
      buttons[buttons.indexOf(target) + step]?.focus();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  });

  model.on("change:drawing", draw);
  draw();
}

export default { render };

// Keeps a dashboard's settings in the page's address, so that the view can be shared.

function render({ model }) {
  const write = () => {
    if (!document.body.dataset.voila) return;
    const address = new URL(location);
    address.searchParams.delete("token");
    for (const [name, value] of Object.entries(model.get("query"))) {
      if (value === null) address.searchParams.delete(name);
      else address.searchParams.set(name, value);
    }
    if (address.href !== location.href) history.replaceState(null, "", address);
  };
  // Browsers limit how often a page may rewrite its address, and a drag would pass the limit.
  let timer;
  model.on("change:query", () => {
    clearTimeout(timer);
    timer = setTimeout(write, 250);
  });
  // A switch of theme or language reads the address, so it must be up to date by then.
  addEventListener("click", write, { capture: true });
  model.on("msg:custom", ({ page, settings }) => {
    const kept = [...new URLSearchParams(location.search)].filter(([name]) => ["lang", "theme"].includes(name));
    location.assign(`${page}?${new URLSearchParams([...kept, ...Object.entries(settings)])}`);
  });
  write();
  return () => removeEventListener("click", write, { capture: true });
}

export default { render };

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
    history.replaceState(null, "", address);
  };
  // Browsers limit how often a page may rewrite its address, and a drag would pass the limit.
  let timer;
  model.on("change:query", () => {
    clearTimeout(timer);
    timer = setTimeout(write, 250);
  });
  write();
}

export default { render };

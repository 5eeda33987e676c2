// The page's side of base/watch.py. A dashboard needs none: its kernel ends with its tab.

function render({ model }) {
  if (document.body.dataset.voila) return;
  const answer = () => model.send({ here: true });
  model.on("msg:custom", answer);
  answer();
  return () => {
    model.off("msg:custom", answer);
    model.send({ here: false });
  };
}

export default { render };

// anywidget gives a widget two seconds to load. One that misses them, on a slow or busy page, is
// drawn but never hears its kernel again. The limit has no setting, so its timer is lengthened here.
if (!AbortSignal.timeout.patient) {
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  const isTheLimit = (ms) => ms === 2000 && new Error().stack.includes("/anywidget/");
  AbortSignal.timeout = (ms) => timeout(isTheLimit(ms) ? 300_000 : ms);
  AbortSignal.timeout.patient = true;
}

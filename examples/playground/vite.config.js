// Pleat needs no configuration. These headers only turn on threads, and show that a strict policy does no harm.
const headers = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Content-Security-Policy': "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'",
};

export default { server: { headers }, preview: { headers } };

// Helpers that all scripts of the page use: building elements, decoding arrays and printing numbers.

// Creates an HTML element. A child that is a string becomes a text node, so that a user's text is never read as HTML.
// Lists of children are flattened, and null children are left out.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat(Infinity).filter((child) => child !== null));
  return node;
}

// Creates a paragraph of small print.
function note(text) {
  return element("p", { className: "faint" }, text);
}

// Decodes the text that typed_array.rs has written into a typed array of the class `ArrayType`.
function decodeArray(base64, ArrayType) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) {
    bytes[i] = text.charCodeAt(i);
  }
  return new ArrayType(bytes.buffer);
}

// Prints a number to at most `digits` significant digits.
function formatNumber(value, digits = 4) {
  const rounded = Number(Number(value).toPrecision(digits));
  const magnitude = Math.abs(rounded);
  if (magnitude === 0 || (magnitude >= 1e-3 && magnitude < 1e6)) {
    return String(rounded);
  }
  return rounded.toExponential().replace("e+", "e");
}

// Prints the two ends of a range, with enough digits to give its width to about two digits.
function formatRange(low, high) {
  const magnitude = Math.max(Math.abs(low), Math.abs(high));
  const sharedDigits = high > low ? Math.floor(Math.log10(magnitude / (high - low))) : 0;
  const digits = Math.min(17, 3 + Math.max(0, sharedDigits));
  return [formatNumber(low, digits), formatNumber(high, digits)];
}

// Prints a count with its noun, as in "1 window" and "2 windows".
function formatCount(count, singular, plural = `${singular}s`) {
  return `${count} ${count === 1 ? singular : plural}`;
}

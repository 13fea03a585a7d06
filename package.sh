#!/usr/bin/env sh
# Builds target/robin-fsi-VERSION-SYSTEM.tar.gz, to be unpacked into a prefix. Arguments go to `cargo build`.
set -e -u
cd "$(dirname "$0")"

cargo build --release --locked "$@"
target="${CARGO_TARGET_DIR:-target}"
program="$target/release/robin-fsi"
name="$("$program" --version | tr ' ' -)-$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m)"
stage="$(mktemp -d)"
trap 'rm -rf "$stage"' EXIT

share="$stage/$name/share"
mkdir -p "$stage/$name/bin" "$share/doc/robin-fsi" "$share/robin-fsi" \
  "$share/bash-completion/completions" "$share/zsh/site-functions" "$share/fish/vendor_completions.d"
cp "$program" "$stage/$name/bin/"
cp -R README.md CHANGELOG.md LICENSE-* docs "$share/doc/robin-fsi/"
"$program" completions bash >"$share/bash-completion/completions/robin-fsi"
"$program" completions zsh >"$share/zsh/site-functions/_robin-fsi"
"$program" completions fish >"$share/fish/vendor_completions.d/robin-fsi.fish"
for side in fluid solid; do
  "$program" schema "$side" >"$share/robin-fsi/$side.schema.json"
done
tar -czf "$target/$name.tar.gz" -C "$stage" "$name"
echo "wrote $target/$name.tar.gz"

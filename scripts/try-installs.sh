#!/usr/bin/env bash
# Installs walletauth from this platform's archive in dist/ and from a git URL,
# then has each binary serve and sign in from an empty folder.
set -euo pipefail
repo=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$work"' EXIT

(cd "$repo/dist" && shasum -a 256 -c SHA256SUMS)
mkdir "$work/archive"
tar -C "$work/archive" --strip-components=1 -xzf "$repo"/dist/*_"$(go env GOOS)_$(go env GOARCH)".tar.gz

git clone -q "file://$repo" "$work/source"
(cd "$work/source" && GOBIN=$work/clone go install .)
rm -rf "$work/source"

for install in archive clone; do
  cd "$(mktemp -d "$work/run.XXXXXX")"
  "$work/$install/walletauth" --listen 127.0.0.1:0 >welcome &
  server=$!
  for _ in $(seq 300); do
    grep -q '/graphql' welcome && break
    sleep 0.1
  done
  url=$(grep -m1 -o 'http://localhost:[0-9]*' welcome)
  "$work/$install/walletauth" login --url "$url" --json | grep '"sub"'
  kill "$server"
  wait "$server"
  server=
  echo "ok: installed from the $install"
done

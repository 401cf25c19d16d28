#!/usr/bin/env bash
# Tests the editor support in the real tools, and installs those that are missing (from Debian and npm).
# PNBN names the program to test; without it, a debug build is made.
set -euo pipefail
cd "$(dirname "$0")/.."

missing=()
command -v vim >/dev/null || missing+=(vim)
command -v nvim >/dev/null || missing+=(neovim)
command -v npm >/dev/null || missing+=(npm)
if ((${#missing[@]})); then
  apt-get update
  apt-get install --yes --no-install-recommends "${missing[@]}"
fi

if [[ -z ${PNBN:-} ]]; then
  cargo build --locked
  PNBN=${CARGO_TARGET_DIR:-target}/debug/pnbn
fi
PATH=$(dirname "$(realpath "$PNBN")"):$PATH

vim -Nu NONE -i NONE -n -es -S editors/vim/test/run.vim </dev/null
nvim --clean --headless -n --cmd 'set runtimepath^=editors/vim' -c 'luafile editors/neovim/test.lua' </dev/null

cd editors/vscode
npm run package
npm run lint
npm test

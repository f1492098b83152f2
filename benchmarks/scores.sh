#!/usr/bin/env bash
# `make validate`: the slow tests, the published figures, and the scores against field data in the folder $1.
set -u
shared=$1
missed=()

score() {
    printf '\n== %s\n' "$*"
    "$@" || missed+=("$*")
}

score python -m pytest -q -n auto --dist worksteal -m "medium or slow"
score lignum validate --out runs/validation
score python benchmarks/recovery.py
if [ -d "$shared/scores" ]; then
    for cases in language dialects components files stands tables; do
        score python "$shared/scores/cases.py" "$shared/data/cases/$cases"
    done
    score python "$shared/scores/flux.py"
    score python "$shared/scores/field.py" populus-deltoides poplar
    score python "$shared/scores/field.py" pinus-sylvestris pine
    score python "$shared/scores/field.py" acer-saccharum maple
    score python "$shared/scores/field.py" betula-pendula birch
    for pair in pinus-sylvestris:Pinus picea-abies:Picea betula-pendula:Betula \
        fagus-sylvatica:Fagus quercus-robur:Quercus acer-saccharum:Acer; do
        score python "$shared/scores/form.py" "${pair%:*}" "${pair#*:}"
    done
    score python "$shared/scores/form.py" populus-deltoides Populus --years 25
    for program in laws rotation rings; do
        score python "$shared/scores/$program.py"
    done
    score python "$shared/scores/increment.py" pine
    score python "$shared/scores/increment.py" spruce
else
    echo "There is no $shared/scores, so nothing is scored against field data." >&2
fi

if [ ${#missed[@]} -gt 0 ]; then
    printf 'Missed: %s\n' "${missed[@]}" >&2
    exit 1
fi

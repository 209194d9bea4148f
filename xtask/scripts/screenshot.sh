#!/bin/sh
# Takes a picture of the standalone ($1) playing the demo loop, on the current X display, into $2.
set -eu
"$1" --backend dummy &
trap 'kill $!' EXIT
window=$(timeout 60 xdotool search --sync --onlyvisible --name '^Olaf$')
sleep 2
xdotool windowsize "$window" 1560 1050
sleep 1
# The Coefficients tab, and then time for the history to fill.
xdotool mousemove --window "$window" 635 310 sleep 0.3 click 1 sleep 0.3 mousemove --window "$window" 300 4
sleep 11
import -window "$window" -strip "PNG24:$2"

#!/bin/sh
# Writes gr.save, a tiny and far from converged run of pw.x for the tests, with the pseudopotential of carbon.ld1.in.
# The origin is on an atom and off the sheet, so that the reader has to move it.
# It prints V_xc at M by pw2bgw.x, which the tests hold.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

ld1.x <"$here/carbon.ld1.in" >ld1.out
for step in scf nscf; do
	sed "s|/usr/share/espresso/pseudo|./|; s/c=10.0/c=7.0/; s/ecutwfc=60.0/ecutwfc=26.0/; s/nbnd=100/nbnd=20/
		s/^C 0.3.*/C 0.0 0.0 0.25/; s/^C 0.6.*/C 0.333333333333333 0.666666666666667 0.25/; s/^1[28] 1[28] 1/6 6 1/" \
		"$here/../../scripts/espresso/$step.in" >$step.in
	pw.x -in $step.in >$step.out
done
rm -rf "$here/gr.save"
cp -r out/gr.save "$here"

pw2bgw.x >vxc.out <<END
&input_pw2bgw
  prefix='gr', outdir='./out', real_or_complex=2, vxc_flag=.true., vxc_file='vxc.dat', vxc_diag_nmin=1, vxc_diag_nmax=5
/
END
grep -A5 -e '-0.500000000' out/vxc.dat

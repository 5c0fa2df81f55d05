export const ALLRUN = `#!/bin/sh
# usage: ./Allrun [RANKS]
# Runs interFoam on all cores, or on RANKS of them. Run it again to go on from the last time written.
set -eu
cd "$(dirname "$0")"

# Debian's OpenFOAM has no script that sets this.
if [ -z "\${WM_PROJECT_DIR:-}" ] && [ -d /usr/share/openfoam/etc ]; then export WM_PROJECT_DIR=/usr/share/openfoam; fi

if [ "$(command -v interFoam)" = /usr/bin/interFoam ] && [ "$(dpkg-query -W -f '\${Version}' openfoam 2>/dev/null)" = 1912.200626-1+b1 ]; then
  echo "warning: this interFoam (Debian 12) is miscompiled and will diverge. hexcut's scripts/build-interfoam builds a sound one." >&2
fi

run() {
  log=log.$1
  shift
  echo "Running $*; see $log"
  "$@" >>"$log" 2>&1 || { tail -n 20 "$log" >&2; exit 1; }
}

if [ -d processor0 ]; then
  if [ -n "$(find constant/polyMesh/points -newer processor0/constant/polyMesh/points)" ]; then
    echo "The processor folders are from an earlier mesh. Move them and that run's results away first." >&2
    exit 2
  fi
  ranks=$(ls -d processor[0-9]* | wc -l)
else
  ranks=\${1:-$(getconf _NPROCESSORS_ONLN)}
fi

if [ "$ranks" -eq 1 ]; then
  run interFoam interFoam
  exit
fi

if [ ! -d processor0 ]; then
  cat >system/decomposeParDict <<END
FoamFile { version 2.0; format ascii; class dictionary; object decomposeParDict; }
numberOfSubdomains $ranks;
method hierarchical;
coeffs { n ($ranks 1 1); }
END
  run decomposePar decomposePar -latestTime
fi
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
run interFoam mpirun -n $ranks interFoam -parallel
run reconstructPar reconstructPar -latestTime
`;

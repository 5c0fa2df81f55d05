export const ALLRUN = `#!/bin/sh
# usage: ./Allrun [RANKS]
# Runs interFoam on all cores, or on RANKS of them. Run it again to go on from the last time written.
set -eu
cd "$(dirname "$0")"

# Debian's OpenFOAM has no script that sets this.
if [ -z "\${WM_PROJECT_DIR:-}" ] && [ -d /usr/share/openfoam/etc ]; then export WM_PROJECT_DIR=/usr/share/openfoam; fi

if [ "$(command -v interFoam)" = /usr/bin/interFoam ] && [ "$(dpkg-query -W -f '\${Version}' openfoam 2>/dev/null)" = 1912.200626-1+b1 ]; then
  echo "warning: this interFoam (Debian 12) is miscompiled and will diverge. Use OpenFOAM v2412, which hexcut's scripts/install-openfoam installs." >&2
fi

run() {
  log=log.$1
  shift
  echo "Running $*; see $log"
  "$@" >>"$log" 2>&1 || { tail -n 20 "$log" >&2; exit 1; }
}

# interFoam goes on from any results that it finds, so they must be of this mesh and this flow.
stamp=$(cat constant/polyMesh/points constant/transportProperties 0/U | cksum)
results=$(ls -d 0.[0-9]* [1-9]* processor[0-9]* postProcessing 2>/dev/null | xargs)
if [ -n "$results" ] && [ -f .stamp ] && [ "$(cat .stamp)" != "$stamp" ]; then
  echo "These results are of an earlier mesh or flow. Move them away first: $results" >&2
  exit 2
fi
echo "$stamp" >.stamp

if [ -d processor0 ]; then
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

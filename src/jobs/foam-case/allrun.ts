/** This is what differs between the scripts of two solvers. */
export interface Launch {
  readonly solver: string;
  /** This sentence says why other releases of OpenFOAM are refused. */
  readonly whyRelease: string;
  /** These lines run once the solver is known to be there. */
  readonly checks?: string;
}

export const allrunText = ({ solver, whyRelease, checks = '' }: Launch): string => `#!/bin/sh
# usage: ./Allrun [RANKS]
# Runs ${solver} on all the cores that it may use, or on RANKS of them. Run it again to go on from the last time written.
set -eu
cd "$(dirname "$0")"

# Debian's OpenFOAM has no script that sets this.
if [ -z "\${WM_PROJECT_DIR:-}" ] && [ -d /usr/share/openfoam/etc ]; then export WM_PROJECT_DIR=/usr/share/openfoam; fi

refuse() {
  echo "$*" >&2
  exit 2
}

case \${1:-1} in *[!0-9]* | 0*) refuse "usage: ./Allrun [RANKS], where RANKS is a whole number from 1" ;; esac

# ${whyRelease}
# The program itself is asked, since WM_PROJECT_VERSION may be unset or belong to another installation.
wanted="This case is written for OpenFOAM v2412 from openfoam.com, and runs on its releases from v1912. Put one on PATH; hexcut's scripts/install-openfoam installs v2412."
command -v ${solver} >/dev/null || refuse "There is no ${solver} on PATH. $wanted"
help=$(${solver} -help 2>&1 </dev/null) || true
version=$(printf '%s\\n' "$help" | sed -n 's/^Using: *//p')
if [ -z "$version" ]; then
  printf '%s\\n' "$help" | tail -n 5 >&2
  refuse "${solver} -help does not give its version. Check that OpenFOAM's environment is set. $wanted"
fi
release=$(printf '%s\\n' "$version" | sed -n 's/.*(\\([0-9]\\{4\\}\\)).*/\\1/p')
[ "\${release:-0}" -ge 1912 ] || refuse "The ${solver} on PATH is of $version. $wanted"

${checks}run() {
  log=log.$1
  shift
  echo "Running $*; see $log"
  "$@" >>"$log" 2>&1 || { tail -n 20 "$log" >&2; exit 1; }
}

# ${solver} goes on from any results that it finds, so they must be of this mesh and this flow.
stamp=$(cat constant/polyMesh/points constant/transportProperties 0/U | cksum)
earlier=$(ls -d processor[0-9]* 2>/dev/null | xargs)
# The processor folders that hexcut wrote with this mesh are no results until they have been run.
unused=false
if [ -d processor0 ] && grep -qs '"processor0/0/U"' report.json && [ -z "$(ls -d processor0/0.[0-9]* processor0/[1-9]* 2>/dev/null)" ]; then
  unused=true earlier=
fi
results=$(ls -d 0.[0-9]* [1-9]* $earlier postProcessing 2>/dev/null | xargs)
if [ -n "$results" ] && [ -f .stamp ] && [ "$(cat .stamp)" != "$stamp" ]; then
  refuse "These results are of an earlier mesh or flow. Move them away first: $results"
fi
echo "$stamp" >.stamp

# nproc counts the cores that taskset or a scheduler allows, unless OpenMP's variables overrule it. macOS has no nproc.
online=$(getconf _NPROCESSORS_ONLN)
allowed=$(unset OMP_NUM_THREADS OMP_THREAD_LIMIT && nproc 2>/dev/null) || allowed=$online

if [ -d processor0 ]; then
  ranks=$(ls -d processor[0-9]* | wc -l | xargs)
  [ "\${1:-$ranks}" -eq "$ranks" ] || echo "The case is already decomposed, so it runs on $ranks ranks."
else
  ranks=\${1:-$allowed}
fi

if [ "$ranks" -eq 1 ]; then
  run ${solver} ${solver}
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
# The processors have their own copies of the fields, which must follow any edit in 0.
if $unused; then
  for field in 0/*; do
    sum=$({ sha256sum "$field" || shasum -a 256 "$field"; } 2>/dev/null | cut -c 1-64)
    if ! grep -qF "\\"$field\\": \\"$sum\\"" report.json; then
      run decomposePar decomposePar -fields -time 0
      break
    fi
  done
fi
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# Open MPI counts a core with two threads as one slot. Version 4 reads the first of these, and version 5 the second.
export OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy="\${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}"
# Open MPI 4 would bind its ranks to cores that are not allowed.
if [ "$allowed" -lt "$online" ]; then
  export OMPI_MCA_hwloc_base_binding_policy="\${OMPI_MCA_hwloc_base_binding_policy:-none}"
fi
run ${solver} mpirun -n $ranks ${solver} -parallel
run reconstructPar reconstructPar -latestTime
`;

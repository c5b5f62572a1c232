# Build from the top of the checkout:  docker build -f docker/Dockerfile -t solder-fem .
FROM dolfinx/dolfinx:v0.11.0

RUN apt-get update \
    && apt-get install --yes --no-install-recommends libosmesa6 \
    && rm -rf /var/lib/apt/lists/*

# The image finds DOLFINx, PETSc, MPI and gmsh through PYTHONPATH, which ends in a colon. That empty entry stands for the
# working folder, where a user's random.py would replace Python's. It is filled here, and the build stops if that fails.
ENV PYTHONPATH=${PYTHONPATH}/nonexistent
RUN python3 -c "import os; path = os.environ['PYTHONPATH'].split(':'); assert all(path) and path[-1] == '/nonexistent', path"

# The image's gmsh is no pip package, and pip would put a second one over it: hence --no-deps and the list without gmsh.
COPY . /opt/solder-fem
RUN python3 -c "import tomllib; project = tomllib.load(open('/opt/solder-fem/pyproject.toml', 'rb'))['project']; print(*(name for name in project['dependencies'] if not name.startswith('gmsh')), sep='\n')" > /tmp/requirements.txt \
    && python3 -m pip install --no-cache-dir --requirement /tmp/requirements.txt \
    && python3 -m pip install --no-cache-dir --no-deps /opt/solder-fem

# The caches are open to all, so that `docker run --user` works with any number.
RUN useradd --create-home engineer \
    && install -d -m 1777 /work /cache
ENV SOLDER_FEM_CACHE=/cache/solder-fem XDG_CACHE_HOME=/cache MPLCONFIGDIR=/cache/matplotlib
USER engineer
WORKDIR /work
CMD ["solder-fem", "--help"]

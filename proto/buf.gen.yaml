# Paths are relative to the package, where scripts/build/generate.mjs runs buf.
version: v2
plugins:
  - local: [node, node_modules/ts-proto/protoc-gen-ts_proto]
    out: services/api/grpc/generated
    strategy: all
    opt:
      - outputServices=grpc-js
      - esModuleInterop=true
      - importSuffix=.js
      - env=node
      - snakeToCamel=false
      - outputPartialMethods=true
      - useExactTypes=false
      - comments=false

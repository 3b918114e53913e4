# Build from the repository's root: docker build -f deploy/Dockerfile -t factord .
FROM node:20-bookworm AS build
WORKDIR /app
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/build/factord.node build/
COPY --from=build /app/prisma/migrations prisma/migrations
RUN chmod +x dist/services/cli/main.js && ln -s /app/dist/services/cli/main.js /usr/local/bin/factord \
  && install -d -o node -g node /data
USER 1000
# Any address but the loopback makes the service ask for API keys.
ENV FACTORD_HOST=0.0.0.0 FACTORD_DATA_DIR=/data
VOLUME /data
EXPOSE 8080 50051
ENTRYPOINT ["factord"]
CMD ["serve"]

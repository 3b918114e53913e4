version: v2
lint:
  use:
    - STANDARD
  except:
    # The services are Datasets, Runs and Methods, as the REST resources are.
    - SERVICE_SUFFIX
breaking:
  use:
    - FILE

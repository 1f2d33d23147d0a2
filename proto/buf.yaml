version: v2
lint:
  use:
    - STANDARD
breaking:
  use:
    - FILE
  except:
    # The first release named no Go package, so its users pass their own, which still holds.
    - FILE_SAME_GO_PACKAGE

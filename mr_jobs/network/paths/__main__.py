from mr_jobs.network.paths.search import ShortestPaths

if __name__ == "__main__":
    ShortestPaths.run()
